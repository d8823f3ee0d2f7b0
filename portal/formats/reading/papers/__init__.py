"""Reading paper forms that were filled in in Word or in a spreadsheet."""
