# The table is read and checked before any job starts. A step takes the part of it that it sees as a setting,
# `data`, so that a change to the file reruns only the jobs that would see it.


rule ingest:
    """Write out the catches and indices as they were read."""
    output:
        table("inputs", "The catches and indices as they were read, in the unit of the results."),
    shell:
        step("ingest")
