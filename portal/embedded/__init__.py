"""`cabinet up`: a whole installation as child processes of one command."""
