# Units outside the tree get these messages as <rung/NAME>. Each must need only public headers.
foreach name, source : {
  'token.h': 'models/basic/token.h',
  'packet.h': 'models/net/message.h',
  'envelope.h': 'models/noc/envelope.h',
  'flit.h': 'models/noc/flit.h',
  'orders.h': 'workloads/traffic/messages.h',
}
  configure_file(
    input: meson.project_source_root() / source,
    output: name,
    command: ['cp', '@INPUT@', '@OUTPUT@'],
    install_dir: get_option('includedir') / 'rung',
  )
endforeach
