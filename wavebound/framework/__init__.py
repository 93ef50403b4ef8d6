"""What a problem is put together from: its methods, its bound, its generators and its views."""
