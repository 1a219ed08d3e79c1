"""The web page that shows what the chair sees. It can stop a real chair, and nothing more."""
