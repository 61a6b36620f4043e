"""v and u from a signal or a width against time, by one result that covers them."""
