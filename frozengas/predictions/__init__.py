"""What theory says about a job, if it says anything."""
