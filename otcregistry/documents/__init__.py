"""The documents of Appendix 02, as declarations."""
