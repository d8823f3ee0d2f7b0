"""Reading the files that people save, with a folder for each family of them."""
