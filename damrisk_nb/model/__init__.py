"""What a study is: frozen, validated, serialisable values."""
