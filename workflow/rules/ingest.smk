# The table and the config are checked before any job starts. This writes out what was read.


use rule step as ingest with:
    input:
        helpers.needs("ingest"),
    output:
        helpers.described("ingest", report),
    log:
        "results/{name}/logs/ingest.log",
