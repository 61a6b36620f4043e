"""One run of a job: its checks beforehand, its loop, and its checkpoints."""
