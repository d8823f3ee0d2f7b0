from django.urls import path

from portal.banking import approving, views

urlpatterns = [
    path("staff/bank/accounts/", views.accounts, name="bank-accounts"),
    path("staff/bank/accounts/<int:id>/", views.accounts, name="bank-account"),
    path("staff/bank/changes/", approving.changes, name="bank-changes"),
    path("staff/bank/changes/<int:id>/", approving.change, name="bank-change"),
    path("staff/bank/cities/", views.cities, name="bank-cities"),
    path("staff/bank/payments/", views.payments, name="bank-payments"),
    path("staff/bank/payouts/", views.payout_list, name="bank-payouts"),
    path("staff/bank/payouts/<int:id>/", views.payout, name="bank-payout"),
    path("staff/bank/payouts/<int:id>/cancel/", views.cancel_payout, name="bank-payout-cancel"),
    path("staff/bank/payouts/files/<int:id>/", views.payment_file, name="bank-file"),
]
