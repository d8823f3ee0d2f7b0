"""Document formats, declared once. Nothing here touches the database or the clock."""
