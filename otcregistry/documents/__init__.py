"""These modules declare the documents of Appendix 02 and their fields."""
