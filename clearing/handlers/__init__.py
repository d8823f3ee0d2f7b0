"""What clearing does when a document arrives.

`orders.py` takes every form from the portal's pipeline. What is particular to a form is in its
procedure: П-02, for example, is `money.Withdrawal`. `procedures.py` lists them all by code.
"""
