# Checks the project, builds its image for two architectures, and publishes both under one name, each with its SBOM.
name: Image

on:
  push:
    branches: [main]

permissions:
  contents: read
  packages: write

env:
  IMAGE: ghcr.io/${{ github.repository }}

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: OWNER/compositor@main
        with:
          command: check
          all-options: true

  build:
    needs: check
    strategy:
      matrix:
        include:
          - { arch: x86_64, runner: ubuntu-latest }
          - { arch: aarch64, runner: ubuntu-24.04-arm }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
      - uses: OWNER/compositor@main
        with:
          options: arch=${{ matrix.arch }}
          targets: images/runtime.bst
          # The commit in the tag keeps the images of runs apart.
          publish-image: ${{ env.IMAGE }}:${{ github.sha }}-${{ matrix.arch }}
          image-layers: 32
          attach-sbom: true

  index:
    needs: build
    runs-on: ubuntu-latest
    steps:
      - uses: OWNER/compositor@main
        id: index
        with:
          command: publish-index
          index-images: |
            ${{ env.IMAGE }}:${{ github.sha }}-x86_64
            ${{ env.IMAGE }}:${{ github.sha }}-aarch64
          publish-image: |
            ${{ env.IMAGE }}:${{ github.sha }}
            ${{ env.IMAGE }}:latest
      # This name is what `cosign sign` takes. Its two parts are the subject of an attestation.
      - run: echo "Published $PUBLISHED"
        env:
          PUBLISHED: ${{ steps.index.outputs.image-name }}@${{ steps.index.outputs.image-digest }}
