"""Results as terminal text, web pages, tables and a workbook. Nothing is computed here but sums and shares."""
