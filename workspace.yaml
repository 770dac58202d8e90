load_from:
  - python_module:
      module_name: island_assets.definitions
