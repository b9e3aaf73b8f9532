//! Talking to a MOO: text, MCP and its packages, pages and routes.
