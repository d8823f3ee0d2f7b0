from django.urls import path

from portal.banking import ROLE, approving, reconciling, reversal_types, reversing, views
from portal.parties.roles import for_role

urlpatterns = for_role(
    ROLE,
    path("staff/bank/accounts/", views.accounts, name="bank-accounts"),
    path("staff/bank/accounts/<int:id>/", views.accounts, name="bank-account"),
    path("staff/bank/changes/", approving.changes, name="bank-changes"),
    path("staff/bank/changes/<int:id>/", approving.change, name="bank-change"),
    path("staff/bank/cities/", views.cities, name="bank-cities"),
    path("staff/bank/payments/", views.payments, name="bank-payments"),
    *(
        path(f"staff/bank/{route}/", reversing.propose, {"type": type}, name=name)
        for route, type, name in (
            ("payments/<int:id>/reverse", reversal_types.PAYMENT, "bank-payment-reverse"),
            ("claims/<int:id>/collect", reversal_types.COLLECTION, "bank-claim-collect"),
            ("claims/<int:id>/close", reversal_types.CLOSING, "bank-claim-close"),
            ("claims/<int:id>/forgive", reversal_types.FORGIVING, "bank-claim-forgive"),
        )
    ),
    path("staff/bank/claims/", reversing.claim_list, name="bank-claims"),
    path("staff/bank/reversals/", reversing.reversal_list, name="bank-reversals"),
    path("staff/bank/reversals/<int:id>/", reversing.reversal, name="bank-reversal"),
    path("staff/bank/reconciliation/", reconciling.overview, name="bank-reconciliation"),
    path("staff/bank/accounts/<int:id>/quiet/", reconciling.quiet, name="bank-quiet"),
    path("staff/bank/statements/<int:id>/", reconciling.explain, name="bank-statement"),
    path("staff/bank/payouts/", views.payout_list, name="bank-payouts"),
    path("staff/bank/payouts/<int:id>/", views.payout, name="bank-payout"),
    path("staff/bank/payouts/<int:id>/cancel/", views.cancel_payout, name="bank-payout-cancel"),
    path("staff/bank/payouts/files/<int:id>/", views.payment_file, name="bank-file"),
)
