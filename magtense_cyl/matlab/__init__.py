"""The functions of MagTense's Matlab interface, so that a script ports line by line.

Names and argument order are Matlab's. No function changes its arguments. `[]` and None both
stand for Matlab's `[]`, a row or column vector is returned as a 1-D array, and several results
come as a tuple. Counts such as `nTiles` may be left out, and are checked when given.
"""

from magtense_cyl.matlab.comparison import calculate_relative_integral_error
from magtense_cyl.matlab.fields import (
    getHFromTiles_mex,
    getHMagTense,
    getHTetrahedron_Matlab,
    getNFromTile_mex,
)
from magtense_cyl.matlab.force import getMagForce_mex
from magtense_cyl.matlab.iteration import IterateMagnetization, IterateMagnetization_mex
from magtense_cyl.matlab.plots import (
    MagTenseTilesPlot,
    cube_plot,
    getFigure,
    plotCircPiece,
    plotCircPieceInv,
    plotCylPiece,
    plotFieldArrows,
    plotTetrahedron,
    plotTiles,
    surf_and_con,
)
from magtense_cyl.matlab.solving import solveTiles
from magtense_cyl.matlab.state_functions import (
    MakeMH_Fe_const_mur,
    getDefaultMagStatStateFunction,
    getStateFunctionSoftIron,
)
from magtense_cyl.matlab.tiles import (
    DefaultMagTile,
    MagTenseTilesUtil,
    copyStruct,
    getDefaultMagTile,
    getMagnetType,
    getMagTileType,
    getRotationMatrices,
    getSpheroidRotAngles,
    refineTiles,
    struct,
)
from magtense_cyl.structs import MagTile, StructArray, as_tiles, to_structs

__all__ = [
    "DefaultMagTile",
    "IterateMagnetization",
    "IterateMagnetization_mex",
    "MagTenseTilesPlot",
    "MagTenseTilesUtil",
    "MagTile",
    "MakeMH_Fe_const_mur",
    "StructArray",
    "as_tiles",
    "calculate_relative_integral_error",
    "copyStruct",
    "cube_plot",
    "getDefaultMagStatStateFunction",
    "getDefaultMagTile",
    "getFigure",
    "getHFromTiles_mex",
    "getHMagTense",
    "getHTetrahedron_Matlab",
    "getMagForce_mex",
    "getMagTileType",
    "getMagnetType",
    "getNFromTile_mex",
    "getRotationMatrices",
    "getSpheroidRotAngles",
    "getStateFunctionSoftIron",
    "plotCircPiece",
    "plotCircPieceInv",
    "plotCylPiece",
    "plotFieldArrows",
    "plotTetrahedron",
    "plotTiles",
    "refineTiles",
    "solveTiles",
    "struct",
    "surf_and_con",
    "to_structs",
]
