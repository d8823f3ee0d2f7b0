"""Files that people download about their documents: readable copies and results of batches."""
