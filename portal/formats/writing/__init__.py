"""Writing files for people: workbooks, Word documents, templates and archives."""
