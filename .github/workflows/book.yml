# Recomputes the book from the snapshot, checks it against the stored tables, and
# publishes it from main. In the repository's settings, set the source of Pages to
# "GitHub Actions".
name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      # A teacher's fork changes the book on purpose, so no check holds its site back.
      - run: make book ARGS="$CHECK"
        env:
          CHECK: ${{ !github.event.repository.fork && '--check' || '' }}
      - run: make test
        continue-on-error: ${{ github.event.repository.fork }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: build
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
