"""What every page and API route shares: access, menus, forms, paging, downloads and failures."""
