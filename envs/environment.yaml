# conda env create -f envs/environment.yaml. The ranges are those of pyproject.toml; requirements.txt pins them.
name: slabrel
channels:
  - conda-forge
dependencies:
  - python=3.11  # the newest Python may have no wheels of the solvers yet
  - pip
  - pip:
      - clarabel>=0.11
      - cvxpy>=1.9
      - ezdxf>=1.3
      - filelock>=3.15
      - highspy[extras]>=1.16
      - Jinja2>=3.1
      - matplotlib>=3.9
      - meshio>=5.3.5
      - netCDF4>=1.7
      - numpy>=2.0.1
      - openpyxl>=3.1
      - pillow>=10
      - Pint>=0.24.4
      - psutil>=5.9
      - pydantic>=2.12
      - pythoncdt==2.0.2
      - PyYAML>=6
      - rich>=13
      - scikit-fem>=10
      - scipy>=1.15
      - shapely>=2.1
      - snakemake>=9.20,<9.28
      - xarray>=2025.9.1
