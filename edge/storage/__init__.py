"""What every stored file needs: its folder, atomic writes, framing, versions and encodings."""
