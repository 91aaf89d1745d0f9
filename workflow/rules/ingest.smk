# The table is read and checked before any job starts. A step takes the part of it that it sees as a setting,
# `data`, so that a change to the file reruns only the jobs that would see it. An index from records is made
# at that time too, and is kept by `records/made_index.py`.


rule ingest:
    """Write out the catches and indices as they were read."""
    output:
        table("inputs", "The catches and indices as they were read, in the unit of the results."),
    threads: 0  # or it would hold a core that the main fit waits for, and the retrospective fits would go first
    shell:
        step("ingest")


rule describe_indices:
    """Write out how each index was made from its records. No table holds a record, or names a vessel."""
    output:
        table("record_indices", "Each index with its error, its raw series and its residuals by year."),
        table("record_counts", "The records that were used, and those that were left out."),
        table("record_models", "Each index's method."),
        table("record_terms", "Each term's overall influence, and its trend."),
        table("record_influence", "Each term's influence by year."),
        table("record_residuals", "The percentiles of the residuals, beside the normal's."),
        table("record_peels", "Each index as it was made for each retrospective fit."),
    shell:
        step("describe_indices")
