"""The workstation's side: building and measuring model bundles."""
