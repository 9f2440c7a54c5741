# Stand-ins for Platform Designer's commands. Each checks its arguments, and prints them between tabs.
package provide qsys 16.1

proc known {value choices} {
  if {$value ni $choices} { error "$value is none of: $choices" }
}
proc show {args} { puts [join $args \t] }

set filesets {}
set interfaces {}
proc set_module_property {name value} { show module $name $value }
proc add_fileset {name kind callback title} {
  known $kind {QUARTUS_SYNTH SIM_VERILOG SIM_VHDL}
  lappend ::filesets $name
}
proc set_fileset_property {name property value} {
  known $name $::filesets
  show fileset $property $value
}
proc add_fileset_file {name kind source path} {
  known $kind VERILOG
  known $source PATH
  show file $path
}
proc add_interface {name type end} {
  known $type {clock reset conduit interrupt axi4 axi4lite axi4stream}
  known $end {start end}
  if {$name in $::interfaces} { error "$name is added twice" }
  lappend ::interfaces $name
  show interface $name $type $end
}
proc set_interface_property {name property value} {
  known $name $::interfaces
  if {[string match associated* $property]} { known $value $::interfaces }
}
proc add_interface_port {interface name role direction width} {
  known $interface $::interfaces
  known $direction {Input Output}
  show port $interface $name $role $direction $width
}

source [lindex $argv 0]
