classdef MagTenseTilesPlot
    %MAGTENSETILESPLOT Drawing on the current axes; mostly the free functions of the same names.
    %   Those that draw one solid return a struct with the patch of each face: P1, P2, ...
    methods (Static)
        function plotTiles(varargin)
            plotTiles(varargin{:});
        end

        function plotFieldArrows(tiles)
            plotFieldArrows(tiles);
        end

        function P = plotCylPiece(tile)
            P = drawFaces(tile, 'cylinder');
        end

        function P = plotCircPiece(tile)
            P = drawFaces(tile, 'circpiece');
        end

        function P = plotCircPieceInv(tile)
            P = drawFaces(tile, 'circpieceinv');
        end

        function P = plotTetrahedron(tile)
            P = drawFaces(tile, 'tetrahedron');
        end

        function P = plotCone(tile)
            %PLOTCONE P.P1 is the base and P.P2 the mantle.
            P = drawFaces(tile, 'cone');
        end

        function cube_plot(varargin)
            cube_plot(varargin{:});
        end

        function Rs = getRotationMatrices(ang)
            Rs = getRotationMatrices(ang);
        end

        function ver = rotateVertices(rot, ver, order)
            %ROTATEVERTICES Turn the rows of VER about each fixed axis k of ORDER, by rot(k).
            ver = callEngine('rotateVertices', rot, ver, order);
        end

        function h = mArrow3(p1, p2, rot, order, varargin)
            %MARROW3 The patch of an arrow from P1 to P2, turned about P1 as by rotateVertices.
            %   Options are 'color', 'stemWidth' and 'tipWidth' (radii), and patch properties.
            if mod(numel(varargin), 2)
                error('magtense_cyl:input', 'options come in pairs of a name and a value');
            end
            options = reshape(varargin, 2, []);
            own = {'color', 'stemWidth', 'tipWidth'; 'k', [], []};
            for k = 1:3
                given = strcmpi(options(1, :), own{1, k});
                if any(given)
                    own{2, k} = options{2, find(given, 1, 'last')};
                end
                options(:, given) = [];
            end
            corners = callEngine('arrow', p1, p2, rot, order, own{2, 2:3});
            h = drawQuads(corners, own{2, 1}, options{:});
        end
    end
end
