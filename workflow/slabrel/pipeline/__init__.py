"""The stages of the workflow: what each reads, what it computes, and how a run is started."""
