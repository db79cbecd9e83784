classdef MagTenseTilesUtil
    %MAGTENSETILESUTIL Measures of tiles, and the free functions of the same names.
    methods (Static)
        function V = getVolume(tiles)
            %GETVOLUME Volumes in cubic metres, n x 1.
            V = reshape(callEngine('getVolume', packTiles(tiles)), [], 1);
        end

        function C = getCenter(tiles)
            %GETCENTER Centroids in the global frame, n x 3.
            C = callEngine('getCenter', packTiles(tiles));
        end

        function tileType = getMagTileType(name)
            tileType = getMagTileType(name);
        end

        function magnetType = getMagnetType(name)
            magnetType = getMagnetType(name);
        end

        function stateFunction = getDefaultMagStatStateFunction()
            stateFunction = getDefaultMagStatStateFunction();
        end

        function stateFunction = getStateFunctionSoftIron(~)
            stateFunction = getStateFunctionSoftIron();
        end

        function stateFunction = MakeMH_Fe_const_mur(mur, Ms)
            stateFunction = MakeMH_Fe_const_mur(mur, Ms);
        end
    end
end
