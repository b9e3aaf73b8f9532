//! Independent implementations of telnet and MCP.
