"""What readers share to turn rows and attributes into nodes, links and demands."""
