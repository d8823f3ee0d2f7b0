"""Opening files that hold other files: ZIP archives, office packages and OLE files."""
