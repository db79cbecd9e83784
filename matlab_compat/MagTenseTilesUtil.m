classdef MagTenseTilesUtil
    %MAGTENSETILESUTIL Measures of tiles, for every solid.
    methods (Static)
        function V = getVolume(tiles)
            %GETVOLUME Volumes in cubic metres, n x 1.
            V = reshape(callEngine('getVolume', packTiles(tiles)), [], 1);
        end

        function C = getCenter(tiles)
            %GETCENTER Centroids in the global frame, n x 3.
            C = callEngine('getCenter', packTiles(tiles));
        end
    end
end
