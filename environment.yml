# For conda users: conda env create -f environment.yml && conda activate pandalus
# Conda brings Python and Pango, and pip the rest, as pyproject.toml lists it.
name: pandalus
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pango
  - pip
  - pip:
      - arro3-core>=0.6
      - arviz>=0.23
      - arviz-stats>=0.8
      - filelock>=3.15
      - fonttools>=4.50
      - glum>=3.1
      - h5netcdf>=1.9
      - h5py>=3.12
      - jinja2>=3.1
      - latex2mathml>=3.77
      - lxml>=5.0
      - markdown-it-py>=3.0
      - markupsafe>=2.1
      - matplotlib>=3.10
      - numba>=0.61
      - numpy>=2.0
      - nutpie>=0.16.8,<0.17
      - openpyxl>=3.1,<3.2
      - pandas>=2.2
      - pillow>=10
      - pydantic>=2.11
      - pymc>=5.28
      - pypdf>=5.0
      - pytensor>=2.38.3
      - python-calamine>=0.4
      - python-docx>=1.1
      - pyyaml>=6.0
      - rdata>=1.0
      - resvg-py>=0.5
      - scipy>=1.14
      - snakemake>=9.27,<9.28
      - snakemake-interface-logger-plugins>=2.0
      - tabmat>=4.1
      - threadpoolctl>=3.5
      - weasyprint>=70
      - xlrd>=2.0
      - -e .
