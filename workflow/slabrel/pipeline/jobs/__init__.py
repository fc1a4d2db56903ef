"""One job of a stage: its key, its process, and the seal on what it wrote."""
