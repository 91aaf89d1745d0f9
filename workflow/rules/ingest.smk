# The table is read and checked before any job starts. A rule takes the part of it that it sees as a param,
# `data`, so that a change to the file reruns only the jobs that would see it.


rule ingest:
    """Write out the catches and indices as they were read."""
    input:
        ancient(users_files(setting("data_files"))),
    output:
        table("inputs", "The catches and indices as they were read, in the unit of the results."),
    log:
        "results/{name}/logs/ingest.log",
    conda:
        ENVIRONMENT
    resources:
        **SHORT_JOB,
    params:
        data=derived("data"),
        first_table_year=derived("first_table_year"),
    shell:
        calling("pandalus.ingest.input_table.input_table")
