"""Results as tables, and their forms: screen, CSV, workbook, JSON and HTML."""
