"""Text, JSON, YAML, spreadsheets and pictures, in and out."""
