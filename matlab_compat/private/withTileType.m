function tiles = withTileType(tiles, name)
%WITHTILETYPE Tiles as a row of structs, all of the type NAME.
tiles = tileRow(tiles);
[tiles.tileType] = deal(getMagTileType(name));
end
