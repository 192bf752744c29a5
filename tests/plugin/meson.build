foreach name, build : {
  'scaler': ['scaler.c', []],
  'square': ['square.c', []],
  'empty': ['empty.c', []],
  'other-abi': ['scaler.c', ['-DOTHER_ABI=9999']],
  'later-call': ['scaler.c', ['-DLATER_CALL']],
  'same-type': ['scaler.c', ['-DNAME="basic.sink"']],
  'same-extension': ['scaler.c', ['-DNAME="test.other"']],
}
  test_plugins += shared_module(
    name,
    build[0],
    c_args: build[1],
    name_prefix: '',
    include_directories: public_headers,
  )
endforeach

suites += [['plugin', files('load.c')]]
