"""The routes of the bank's pages, all of which need the bank role."""

from django.urls import path

from portal.banking import ROLE, reversal_types
from portal.banking.views import (
    bank_accounts,
    corrections,
    details_changes,
    payment_list,
    payouts,
    statements,
)
from portal.web.roles import for_role

urlpatterns = for_role(
    ROLE,
    path("staff/bank/accounts/", bank_accounts.accounts, name="bank-accounts"),
    path("staff/bank/accounts/<int:id>/", bank_accounts.accounts, name="bank-account"),
    path("staff/bank/changes/", details_changes.changes, name="bank-changes"),
    path("staff/bank/changes/<int:id>/", details_changes.change, name="bank-change"),
    path("staff/bank/cities/", payouts.cities, name="bank-cities"),
    path("staff/bank/payments/", payment_list.payments, name="bank-payments"),
    *(
        path(f"staff/bank/{route}/", corrections.propose, {"type": type}, name=name)
        for route, type, name in (
            ("payments/<int:id>/reverse", reversal_types.PAYMENT, "bank-payment-reverse"),
            ("claims/<int:id>/collect", reversal_types.COLLECTION, "bank-claim-collect"),
            ("claims/<int:id>/close", reversal_types.CLOSING, "bank-claim-close"),
            ("claims/<int:id>/forgive", reversal_types.FORGIVING, "bank-claim-forgive"),
        )
    ),
    path("staff/bank/claims/", corrections.claim_list, name="bank-claims"),
    path("staff/bank/reversals/", corrections.reversal_list, name="bank-reversals"),
    path("staff/bank/reversals/<int:id>/", corrections.reversal, name="bank-reversal"),
    path("staff/bank/reconciliation/", statements.overview, name="bank-reconciliation"),
    path("staff/bank/accounts/<int:id>/quiet/", statements.no_movement, name="bank-quiet"),
    path("staff/bank/statements/<int:id>/", statements.explain, name="bank-statement"),
    path("staff/bank/payouts/", payouts.payout_list, name="bank-payouts"),
    path("staff/bank/payouts/<int:id>/", payouts.payout, name="bank-payout"),
    path("staff/bank/payouts/<int:id>/cancel/", payouts.cancel_payout, name="bank-payout-cancel"),
    path("staff/bank/payouts/files/<int:id>/", payouts.payment_file, name="bank-file"),
)
