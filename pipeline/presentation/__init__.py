"""Results as people see them: sentences, tables, progress and pages."""
