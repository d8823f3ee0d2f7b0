"""The staff's pages about bank accounts, payments, payouts and corrections."""
