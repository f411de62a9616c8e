# The tools are those of the active .venv, so their versions are pinned in one place.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix --force-exclude
        language: system
        types_or: [python, pyi]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types_or: [python, pyi]
      - id: mypy
        name: mypy
        entry: mypy
        language: system
        files: ^bci/
        pass_filenames: false
      - id: lint-imports
        name: import layers
        entry: lint-imports
        language: system
        files: ^(bci/|pyproject\.toml$)
        pass_filenames: false
      - id: pins
        name: pinned versions
        entry: sh scripts/pin
        language: system
        files: ^pyproject\.toml$
        pass_filenames: false
      - id: fixtures
        name: fixtures are only ever added
        entry: git diff --cached --exit-code --stat --diff-filter=MDR -- tests/fixtures
        language: system
        always_run: true
        pass_filenames: false
