"""From the layout of one formula on the page to its syntax tree."""
