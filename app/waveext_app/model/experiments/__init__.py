"""The mathematics behind the dashboard's views. Everything here gives plain arrays."""
