"""Tables, figures, drawings and the report page."""
