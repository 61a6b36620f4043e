"""The density from scans and time traces, by runs of the job that describes the experiment."""
