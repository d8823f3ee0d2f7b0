"""The pages of the futures."""
