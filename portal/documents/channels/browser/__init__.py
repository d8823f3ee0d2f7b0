"""What the pages for sending need: forms made from formats, uploads and previews."""
