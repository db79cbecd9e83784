function P = drawFaces(tile, solid)
%DRAWFACES Draw one tile as the named SOLID, and return the patch of each face as P1, P2, ...
tile = withTileType(tile, solid);
[faces, color] = callEngine('faces', packTiles(tile));
wasEmpty = isempty(get(gca, 'Children'));
for name = fieldnames(faces).'
    P.(name{1}) = drawQuads(faces.(name{1}), color, 'FaceAlpha', 0.4);
end
if wasEmpty
    view(3);
    axis('equal');
end
end
