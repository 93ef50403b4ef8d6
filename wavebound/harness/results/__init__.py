"""The runs of a study: how they are stored, scored and summed up."""
