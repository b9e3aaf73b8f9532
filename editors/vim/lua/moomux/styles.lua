-- Highlight groups for the styles of a line.
local M = {}

---@alias moomux.Color { index: integer?, rgb: [integer, integer, integer]? }

---@class moomux.Style
---@field fg moomux.Color?
---@field bg moomux.Color?
---@field bold boolean
---@field italic boolean
---@field underline boolean
---@field reverse boolean
---@field strike boolean

-- xterm's palette, for where `termguicolors` is set.
---@type string[]
local BASIC = {
  "#000000", "#cd0000", "#00cd00", "#cdcd00", "#0000ee", "#cd00cd", "#00cdcd", "#e5e5e5",
  "#7f7f7f", "#ff0000", "#00ff00", "#ffff00", "#5c5cff", "#ff00ff", "#00ffff", "#ffffff",
}
local HEX = "#%02x%02x%02x"
-- Neovim has room for 20,000 groups in all, and a server may send any number of colours.
local MAX_GROUPS = 2000

---@type table<string, string>
local groups = {}
local group_count = 0

---@param step number
---@return number
local function cube_level(step)
  local level = math.floor(step) % 6
  return level == 0 and 0 or 55 + 40 * level
end

---@param color moomux.Color?
---@return string?
local function hex(color)
  local rgb, index = color and color.rgb, color and color.index
  if rgb then
    return HEX:format(rgb[1], rgb[2], rgb[3])
  end
  if not index then
    return nil
  end
  if index < 16 then
    return vim.g["terminal_color_" .. index] or BASIC[index + 1]
  elseif index < 232 then
    local cell = index - 16
    return HEX:format(cube_level(cell / 36), cube_level(cell / 6), cube_level(cell))
  end
  local grey = 8 + 10 * (index - 232)
  return HEX:format(grey, grey, grey)
end

---@param style moomux.Style
---@return string
function M.group(style)
  local key = vim.inspect(style)
  if not groups[key] and group_count < MAX_GROUPS then
    group_count = group_count + 1
    groups[key] = "MoomuxStyle" .. group_count
    vim.api.nvim_set_hl(0, groups[key], {
      fg = hex(style.fg),
      bg = hex(style.bg),
      ctermfg = style.fg and style.fg.index,
      ctermbg = style.bg and style.bg.index,
      bold = style.bold,
      italic = style.italic,
      underline = style.underline,
      reverse = style.reverse,
      strikethrough = style.strike,
    })
  end
  return groups[key] or "Normal"
end

return M
