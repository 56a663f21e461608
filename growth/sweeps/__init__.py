"""Many runs at each point of a parameter grid, kept in a folder of Parquet files."""
